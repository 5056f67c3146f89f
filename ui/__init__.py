"""The plugin's menu and its scenario editor."""
