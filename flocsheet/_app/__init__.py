"""The workbench: widgets, and no modelling. `server` starts it, and `page` lays out its parts."""
