"""Campaigns: solvers × instances × seeds under a stated budget, with every result verified and saved."""
