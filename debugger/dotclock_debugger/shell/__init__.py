"""The frame around the views: docks, layouts, menus, dialogs and start-up."""
