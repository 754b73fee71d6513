"""What is said about the outcome of each method. The window shows an account as tabs, and a report as sections."""

import importlib
from typing import Any

from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.report.accounts.common import Account


def account_of(outcome: Outcome[Any, Any]) -> Account:
    return importlib.import_module(f"{__name__}.{outcome.kind}").account(outcome)
