libm = cc.find_library('m')
test_dependencies = [drive_finder_dep, obs_dep, libm, dependency('vorbisenc'), dependency('vorbisfile')]
support_include = include_directories('support')

disc_builder = files('support/disc_builder.c')
simulator = files('support/sim_drive.c', 'support/sim_media.c', 'support/sim_read.c', 'support/sim_toc.c')
support_dep = declare_dependency(
  link_with: static_library('support', disc_builder, 'support/helpers.c', 'support/memory_image.c',
    'support/random_disc.c', 'support/vorbis_files.c',
    dependencies: test_dependencies,
  ),
  include_directories: support_include,
  dependencies: test_dependencies,
)
simulator_dep = declare_dependency(
  link_whole: static_library('simulator', simulator, 'support/drive_helpers.c', 'support/sim_clock.c', 'support/sim_linux.c',
    dependencies: support_dep,
  ),
  link_args: '-Wl,--export-dynamic',
  dependencies: support_dep,
)
shared_module('simdrive', disc_builder, simulator, 'support/sim_linux.c', 'support/sim_preload.c',
  'support/sim_settings.c',
  dependencies: [core_dep, libm],
  link_args: '-Wl,--exclude-libs,ALL',
)
executable('sim-usb', disc_builder, simulator, 'support/sim_settings.c', 'support/sim_usb.c',
  dependencies: [core_dep, libm],
)
shared_module('patientquit', 'support/patient_quit.c', dependencies: glib)
shared_module('failingdisk', 'support/failing_disk.c')
executable('list-elements', 'support/list_elements.c', dependencies: gstreamer)
executable('released-api', 'released/api-1.c', dependencies: pitland_dep,
  c_args: '-Werror=incompatible-pointer-types',
)
executable('make-response', 'support/make_response.c', dependencies: glib)
executable('make-disc', 'support/make_disc.c', dependencies: support_dep)

executable('bench-kernels', 'bench/kernels.c', dependencies: core_dep)
executable('bench-odb-sum', 'bench/odb_sum.c', dependencies: pitland_dep)
executable('bench-latency', 'bench/latency.c', dependencies: gstreamer)

subdir('fuzz')

test_env = {
  'PITLAND_SAMPLES': meson.project_source_root() / '..' / 'shared' / 'samples',
  'PITLAND_SOURCE': meson.project_source_root(),
  'PITLAND_BUILD': meson.project_build_root(),
  'GST_PLUGIN_PATH': plugin_dir,
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'G_SLICE': 'always-malloc',
  # The sanitizers' own exit status, 1, would pass for an expected failure.
  'ASAN_OPTIONS': 'exitcode=99',
  'TSAN_OPTIONS': 'ignore_noninstrumented_modules=1',
  'UBSAN_OPTIONS': 'exitcode=99:halt_on_error=1:print_stacktrace=1',
}
if get_option('b_sanitize') != 'none'
  test_env += {'PITLAND_ROUNDS': '40'}
endif
# souphttpsrc leaks a little with every session, and parsebin when it is stopped early.
http_env = test_env + {'ASAN_OPTIONS': 'exitcode=99:detect_leaks=0'}
# Others' leaks can be told from ours only by a full stack, which is slow to get.
stack_env = test_env + {
  'ASAN_OPTIONS': 'exitcode=99:fast_unwind_on_malloc=0:malloc_context_size=9',
  'LSAN_OPTIONS': 'suppressions=' + meson.current_source_dir() / 'leaks.supp',
}

unit_tests = {
  'base': support_dep,
  'chd': support_dep,
  'check': support_dep,
  'code_page': support_dep,
  'ctdb': support_dep,
  'cue': support_dep,
  'disc': support_dep,
  'drive': simulator_dep,
  'drive_damage': simulator_dep,
  'drive_link': simulator_dep,
  'drive_trust': simulator_dep,
  'drive_property': simulator_dep,
  'ecm': support_dep,
  'file': declare_dependency(sources: 'support/failing_disk.c', dependencies: support_dep),
  'findings': support_dep,
  'formats': support_dep,
  'http': support_dep,
  'judge': support_dep,
  'library': pitland_dep,
  'library_tasks': pitland_dep,
  'lossless': support_dep,
  'mend': support_dep,
  'obs': support_dep,
  'odb': support_dep,
  'odi': support_dep,
  'rle': support_dep,
  'sector': support_dep,
  'writer': support_dep,
}
foreach name, dependency : unit_tests
  test(name, executable('unit-' + name, 'unit' / name + '.c', dependencies: dependency),
    suite: name.startswith('drive') ? 'drive' : 'unit', protocol: 'tap', env: test_env, timeout: 180,
  )
endforeach

pipeline_dependencies = [
  support_dep,
  dependency('gio-2.0'),
  dependency('gstreamer-app-1.0'),
  dependency('gstreamer-check-1.0'),
  dependency('gstreamer-pbutils-1.0'),
]
pipelines = static_library('pipelines', 'support/http_server.c', 'support/media.c', 'support/pipelines.c',
  dependencies: pipeline_dependencies,
)
foreach name : ['applications', 'ecm', 'imaging', 'lossless_audio', 'obs', 'odidemux', 'opening', 'stress']
  program = executable('element-' + name, 'element' / name + '.c',
    dependencies: pipeline_dependencies,
    link_with: pipelines,
  )
  settings = {'suite': 'element', 'protocol': 'tap', 'timeout': 180, 'depends': plugins}
  has_http = name in ['applications', 'obs', 'odidemux', 'opening', 'stress']
  test(name + '-elements', program, args: has_http ? ['--run-prefix', '/' + name] : [],
    env: {'applications': stack_env, 'opening': stack_env, 'stress': http_env}.get(name, test_env), kwargs: settings,
  )
  if has_http
    test(name + '-http', program, args: ['--run-prefix', '/http'], env: http_env, kwargs: settings)
  endif
endforeach

# The simulated drive, on the real clock.
test('drive-elements',
  executable('element-drive', 'element/drive.c', simulator, 'support/sim_linux.c',
    dependencies: pipeline_dependencies,
    link_with: pipelines,
    link_args: '-Wl,--export-dynamic',
  ),
  suite: 'element', protocol: 'tap', env: test_env, timeout: 180, depends: plugins,
)

test('trust', executable('tasks-trust', 'tasks/trust.c', 'tasks/fixtures.c', dependencies: [support_dep, command_dep]),
  suite: 'command', protocol: 'tap', env: test_env, timeout: 300,
)

command_tests = {'builds': 'builds', 'desktop': 'desktop', 'install': 'install', 'qemu': 'qemu', 'threads': 'threads'}
foreach name : ['archives', 'chd', 'chd_kin', 'collections', 'containers', 'convert', 'ctdb', 'dats',
                'drive', 'dvd', 'ecm', 'files', 'fronts', 'gd_rom', 'info', 'inject',
                'later_session', 'layers', 'limits', 'manual', 'names', 'obs', 'obs_ogg', 'odb', 'odi', 'operands',
                'peers', 'play', 'released', 'repair', 'rip', 'rip_services', 'sheets', 'trust', 'udf', 'verify', 'writers']
  command_tests += {name: 'command'}
endforeach
foreach name, suite : command_tests
  test(name + '.sh', find_program('command' / name + '.sh'),
    suite: suite, protocol: 'tap', env: test_env, timeout: 500, depends: [pitland, plugins],
  )
endforeach
# These need what "./dev test --SUITE" prepares, or take minutes.
add_test_setup('everyday', exclude_suites: ['builds', 'desktop', 'install', 'qemu', 'threads'], is_default: true)
