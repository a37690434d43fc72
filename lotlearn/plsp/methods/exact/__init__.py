"""The methods that prove a plan optimal."""
