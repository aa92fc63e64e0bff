"""The layout language: a buyer's 855 or 865 as data. docs/layouts.md is its reference."""
