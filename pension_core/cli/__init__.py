"""The `pension-dashboard` command."""

from pension_core.cli.commands import main

__all__ = ["main"]
