"""The main window around the workspaces: menus, sidebar, welcome page and help."""
