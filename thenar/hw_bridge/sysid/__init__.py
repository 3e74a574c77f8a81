"""System identification: fits servo models to logs of commands and measured positions."""
