title: Stress-Strength Reliability
author: the book's contributors
copyright: "2026"

only_build_toc_files: true
exclude_patterns: [.venv, _build, README.md, docs, tests, benchmarks, ".*_cache", "**.ipynb_checkpoints"]

execute:
  # The build runs every chapter, which is when the explorers draw their frames.
  execute_notebooks: force
  timeout: 600
  stderr_output: error

html:
  use_multitoc_numbering: false

launch_buttons:
  binderhub_url: ""

sphinx:
  extra_extensions: [sphinx-mathjax-offline]
  local_extensions:
    site_figures: tools
  config:
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [[explorer.js, {defer: defer}]]
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
