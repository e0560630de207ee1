"""What several estimators take for granted, in one wording, so that a report says it once."""

STEADY_REPORTING = "The share of cases that is reported does not change."
NO_IMPORTS = "No cases were marked as imported, so all count as infected locally."
