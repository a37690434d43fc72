"""A learning curve, and a forgetting rate, estimated from a log of times."""

from lotlearn.fitting.fit import CurveFit, fit_curve

__all__ = ["CurveFit", "fit_curve"]
