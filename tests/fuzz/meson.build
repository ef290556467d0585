# Compiled in any case, so that it does not rot.
targets = static_library('fuzz-targets', 'discs.c', 'main.c', 'streams.c', 'texts.c',
  dependencies: support_dep,
)
if get_option('fuzz')
  executable('fuzz', link_whole: targets, dependencies: simulator_dep, link_args: '-fsanitize=fuzzer')
endif
