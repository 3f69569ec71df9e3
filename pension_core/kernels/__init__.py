"""All the compiled code. Each kernel is stated, and called, by a module in a layer above."""
