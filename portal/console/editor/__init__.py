"""The part of the profile editor that shows a layout as rows."""
