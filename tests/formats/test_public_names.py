"""Each signatures file lists a release's public calls: `*` marks an argument by keyword only, and `=` a default."""

import inspect
import json
from pathlib import Path

import pytest

from whaledesk import estimation, matching

RELEASES = sorted(Path(__file__).parent.glob("*.signatures.json"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_call_that_a_release_took_is_still_taken(release):
    for name, arguments in json.loads(release.read_text(encoding="utf-8")).items():
        call = getattr(estimation, name, None) or getattr(matching, name)
        now = {key: each for key, each in inspect.signature(call).parameters.items() if not key.startswith("_")}
        positional = [each.strip("=") for each in arguments.split() if not each.startswith("*")]
        assert [key for key, each in now.items() if each.kind != each.KEYWORD_ONLY][: len(positional)] == positional, (
            name
        )
        assert {each.strip("*=") for each in arguments.split()} <= now.keys(), name
        required = {each.strip("*") for each in arguments.split() if not each.endswith("=")}
        assert {key for key, each in now.items() if each.default is each.empty} <= required, name
