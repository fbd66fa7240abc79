"""One module or package per page. `views.shell` lists them."""
