executable('fuzz', 'discs.c', 'main.c', 'streams.c', 'texts.c',
  dependencies: simulator_dep,
  link_args: '-fsanitize=fuzzer',
)
