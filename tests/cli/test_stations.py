def test_exchange_and_backup(cli, write, tmp_path):
    home, field, work = tmp_path / "curator", tmp_path / "field", tmp_path / "work.whalework"
    cli.text("import", home, write("id,date\n7,2020-03-01"))
    assert cli.json("station", "copy", home, "-o", field, "--name", "Reef") == {"whales": 1, "photos": 0}
    assert "in use" in cli.refusal("station", "copy", home, "-o", field, "--name", "Reef")
    assert "not a field copy" in cli.refusal("station", "hand-back", home, "-o", work)
    cli.text("import", field, write("id,date\nnew one,2021-03-01"))
    cli.text("station", "hand-back", field, "-o", work)
    backup = cli.json("backup", home)["backup"]
    assert "dry run" in cli.text("station", "merge", home, work, "--dry-run")
    assert cli.json("station", "merge", home, work)["numbers"] == {"new one": "8"}
    cli.text("backup", home, "--restore", backup)
    assert cli.json("summary", home)["individuals"] == 1
    assert [each["label"] for each in cli.json("backup", home, "--list")["backups"]] == ["before-restore", "manual"]
