title: Stress-Strength Reliability
author: the book's contributors
copyright: "2026"

repository:
  # The address behind the Binder and repository buttons, as https://HOST/OWNER/NAME. If it is empty,
  # a build on GitHub or GitLab uses its own repository, and any other build shows no buttons.
  url: ""
  branch: HEAD

only_build_toc_files: true
exclude_patterns: [.venv, _build, README.md, docs, tests, benchmarks, ".*_cache", "**.ipynb_checkpoints"]

execute:
  # The build runs every chapter, which is when the explorers draw their frames.
  execute_notebooks: force
  timeout: 600
  stderr_output: error

html:
  use_multitoc_numbering: false

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.githubpages
    - sphinx.ext.napoleon
  local_extensions:
    site_buttons: tools
    site_figures: tools
    site_links: tools
    site_maths: tools
    site_solutions: tools
  recursive_update: true
  config:
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [[explorer.js, {defer: defer}], [links.js, {defer: defer}], formulas.js]
    html_theme_options:
      use_fullscreen_button: false
    myst_heading_anchors: 3
    myst_heading_slug_func: site_links.slug
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
    # The reference: a name in single backquotes links to its entry, and the docstrings give the types.
    default_role: py:obj
    autodoc_default_options: {members: true, member-order: bysource}
    autodoc_typehints: none
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_preprocess_types: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
