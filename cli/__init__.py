"""The commands stcvrp, stcvrp-gen and stcvrp-verify. Each parses its arguments, calls the library, and prints."""
