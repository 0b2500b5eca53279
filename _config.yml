title: Outbreaks at School
author: the Outbreaks at School developers
copyright: "2026"
only_build_toc_files: false
exclude_patterns:
  [".*", "_build", "benchmarks", "dist", "scripts", "src", "tests", "**.ipynb_checkpoints"]

# Our extension runs the notebooks: Jupyter Book's own cache would miss a change in the package.
execute:
  execute_notebooks: "off"

# The book is HTML only, and this extension would keep Sphinx to one core.
latex:
  use_jupyterbook_latex: false

parse:
  myst_enable_extensions: [deflist, dollarmath]

sphinx:
  recursive_update: true
  extra_extensions: [schoolspread.publishing.site.sphinx_extension]
  config:
    include_patterns: ["book/*.md", "book/manual/*.md", "notebooks/*.ipynb", "notebooks/*.md"]
    language: en_GB
    mathjax_path: mathjax.js
    mathjax3_config:
      options: {enableMenu: false}
    myst_heading_anchors: 3
    # Summaries are fetched, which browsers forbid on file://.
    html_show_search_summary: false
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: []
      use_fullscreen_button: false
