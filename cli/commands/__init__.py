"""The subcommands of `stcvrp`: one a module, each with a function `register(app)`."""
