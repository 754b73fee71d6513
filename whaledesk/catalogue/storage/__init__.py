"""The file itself: schema, connections, the editor and its log, upgrades, backups and checks."""
