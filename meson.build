project('pitland', 'c',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=3', 'optimization=3', 'debug=true'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64',
  cc.get_supported_arguments('-fvisibility=hidden', '-Wshadow', '-Wmissing-prototypes', '-Wvla'),
  language: 'c',
)
if get_option('fuzz')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif

glib = dependency('glib-2.0', version: '>= 2.74')
gstreamer = dependency('gstreamer-1.0', version: '>= 1.22')
libcdio = dependency('libcdio', required: get_option('libcdio'))
sndfile = dependency('sndfile', version: '>= 1.1', required: get_option('sndfile'))
libcrypto = dependency('libcrypto', version: '>= 3.0')
flac = dependency('flac', required: get_option('chd'))
liblzma = dependency('liblzma', version: '>= 5.4', required: get_option('chd'))
has_chd = flac.found() and liblzma.found()
zstd = dependency('libzstd', required: has_chd ? get_option('zstd') : false)

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('PIT_VERSION', meson.project_version())
config.set_quoted('PIT_DISC_LICENSE', libcdio.found() ? 'GPL' : 'LGPL')
config.set_quoted('PIT_DATA_FOLDER', get_option('prefix') / get_option('datadir'))
config.set10('HAVE_SNDFILE', sndfile.found())
config.set10('HAVE_ZSTD', zstd.found())
configure_file(output: 'config.h', configuration: config)
config_include = include_directories('.')

subdir('lib')
subdir('gst')
subdir('cli')
if get_option('tests').disable_auto_if(meson.is_subproject()).allowed()
  subdir('tests')
endif
