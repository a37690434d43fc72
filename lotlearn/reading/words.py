"""The words that tell headings, totals, units and notes from data. All match `cells.key`."""

import re

_PERIOD = (
    "period|per|month|week|wk|day|date|year|yr|quarter|qtr|bucket|"
    "periode|monat|woche|kw|kalenderwoche|tag|datum|jahr|quartal|"
    "période|mois|semaine|jour|année|trimestre|periodo|período|mes|mês|semana|día|dia|fecha|año|"
    "ano|mese|settimana|giorno|anno|maand|jaar"
)
_NUMBERED = r"(?: ?(?:no\.?|nr\.?|num|number|#|id|index))?"
_TOTAL = (
    "totals?|sub-? ?total|grand total|sum|average|avg|mean|"
    "summe|gesamt|gesamtsumme|gesamtergebnis|insgesamt|somme|suma|soma|totale|totaal|razem|"
    "итого|всего|合计|总计|合計|總計|합계"
)

PERIOD_HEADING = re.compile(
    rf"(?:(?:fiscal|calendar|iso|planning|time) ?)?(?:{_PERIOD}|t|time)s?{_NUMBERED}"
    r"(?: (?:end|ending|start|starting|of)| \(\w\))?"
)
PERIOD_PREFIX = re.compile(rf"(?:{_PERIOD}|[dmpqtw]|fy)")
YEAR_HEADING = re.compile(r"(?:(?:fiscal|calendar|iso) ?)?(?:year|yr|jahr|année|añ?n?o|jaar)")
INDEX_HEADING = re.compile(r"index|idx|id|no\.?|nr\.?|#|row|unnamed: 0")
DEMAND_WORD = re.compile(
    r"\b(?:demand[ae]?|sales|orders?|quantity|qty|units|forecast|requirements?|"
    r"bedarf|nachfrage|menge|absatz|ventes|ventas|cantidad|quantité)\b"
)
HEADING_WORD = re.compile(
    rf"{DEMAND_WORD.pattern}|\b(?:{_PERIOD}|unit|repetition|time|hours|minutes|seconds|cost)\b"
)

REPETITION_HEADING = re.compile(
    rf"(?:unit|repetition|rep|trial|cycle|serial|ship|piece|setup|sequence|seq|attempt){_NUMBERED}|"
    r"n|x|no\.?|nr\.?|#|number|(?:cumulative|cum\.?) ?(?:units?|output|production|quantity|qty)"
)
OUTPUT_HEADING = re.compile(r"units|output|production|quantity|qty|count|cumulative")
TIME_WORD = re.compile(r"\b(?:times?|hours?|hrs|min|minutes?|sec|seconds?|days|duration|cost)\b")
RUN_HEADING = re.compile(rf"(?:production )?(?:run|lot|batch|session){_NUMBERED}")
BREAK_FOLLOWS = re.compile(r"break (?:after|follows)\??|before (?:a )?break\??")
BREAK_HEADING = re.compile(
    rf"{BREAK_FOLLOWS.pattern}|(?:after (?:a )?|is )?(?:breaks?|pause|interruption)"
    r"(?: before| days| length| \(\w+\))?\??|new (?:run|lot|batch)\??"
)
BREAK_ROW = re.compile(r"\W*(?:break|pause|interruption)\b.*")
YES = re.compile(r"1|y|yes|true|x|\*|✓|break|ja|oui|sí|wahr")
NO = re.compile(r"0*[.,]?0*|n|no|false|-|none|nein|non|falsch")

TOTAL = re.compile(rf"(?:{_TOTAL}|count|rows|records|min|max|minimum|maximum|median) ?:?")
TOTAL_PHRASE = re.compile(rf"(?:{_TOTAL})\b.{{0,30}}|.{{1,30}}\b(?:totals?|subtotal):?")
NO_VALUE = re.compile(
    r'n/?a|n\.a\.?|nan|null|none|nil|tb[acd]|missing|unknown|closed|-?inf(?:inity)?|[-–—?.x]+|""|'
    r"#[a-z/0]+[!?]?|=.*"
)
SPOILT_NUMBER = re.compile(
    r"(?:[~≈<>$€£(]|ca\.?|about|approx\.?)? ?(?!(?:19|20)\d\d\b)-?\d[\d.,]* ?\S{0,5}"
)
UNIT = re.compile(
    r"[(\[].*[)\]]|(?:in )?(?:units?|pcs\.?|pieces|each|ea|stk\.?|stück|cases|boxes|pallets|kg|g|t|"
    r"tons|tonnes|lbs?|l|m|h|hrs?|hours|min|minutes|s|sec|seconds|%|[$€£]|usd|eur)"
)
NOTE = re.compile(r"[#*©].*|.*:.*|(?:\S+ ){2}.*|(?:source|notes?|end|generated|exported)\b.*")

MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar janvier janv enero ene",
            "feb february februar février févr febrero",
            "mar march märz mär mrz mars marzo",
            "apr april avril avr abril abr",
            "may mai mayo",
            "jun june juni juin junio",
            "jul july juli juillet juil julio",
            "aug august août agosto ago",
            "sep sept september septembre septiembre",
            "oct october okt oktober octobre octubre",
            "nov november novembre noviembre",
            "dec december dez dezember décembre déc diciembre dic",
        ),
        start=1,
    )
    for name in names.split()
}
WEEKDAYS = {
    name: number
    for number, day in enumerate(
        ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"), start=1
    )
    for name in (day, day[:3])
}
