"""The table of workspaces. Each is imported only when it is first wanted, so the window opens sooner."""

from collections.abc import Callable

from whaledesk.ui.services.context import Context, Workspace


def _overview(context: Context) -> Workspace:
    from whaledesk.ui.overview.workspace import Overview

    return Overview(context)


def _day(context: Context) -> Workspace:
    from whaledesk.ui.day.workspace import DayWorkspace

    return DayWorkspace(context)


def _whales(context: Context) -> Workspace:
    from whaledesk.ui.whales.workspace import Whales

    return Whales(context)


def _sightings(context: Context) -> Workspace:
    from whaledesk.ui.records.sightings import Sightings

    return Sightings(context)


def _surveys(context: Context) -> Workspace:
    from whaledesk.ui.records.surveys import Surveys

    return Surveys(context)


def _photos(context: Context) -> Workspace:
    from whaledesk.ui.photos.workspace import Photos

    return Photos(context)


def _review(context: Context) -> Workspace:
    from whaledesk.ui.review.workspace import Review

    return Review(context)


def _map(context: Context) -> Workspace:
    from whaledesk.ui.map.workspace import MapWorkspace

    return MapWorkspace(context)


def _analysis(context: Context) -> Workspace:
    from whaledesk.ui.analysis.workspace import Analysis

    return Analysis(context)


def _reports(context: Context) -> Workspace:
    from whaledesk.ui.reports.workspace import Reports

    return Reports(context)


def _history(context: Context) -> Workspace:
    from whaledesk.ui.records.history import History

    return History(context)


# In the order of the sidebar, each with its icon.
SIDEBAR: dict[str, tuple[str, Callable[[Context], Workspace]]] = {
    "Overview": ("view-dashboard-outline", _overview),
    "Day": ("calendar-today", _day),
    "Whales": ("fingerprint", _whales),
    "Sightings": ("binoculars", _sightings),
    "Surveys": ("ferry", _surveys),
    "Photos": ("camera-outline", _photos),
    "Review": ("compare", _review),
    "Map": ("map-outline", _map),
    "Analysis": ("chart-line", _analysis),
    "Reports": ("file-chart-outline", _reports),
    "History": ("history", _history),
}

# Those that Ctrl and a digit lead to. There is one more than there are digits, so Day has Ctrl+D.
WORKSPACES = [name for name in SIDEBAR if name != "Day"]
