"""The subcommands of `stcvrp-gen`. Each module has a function `register(app)`."""
