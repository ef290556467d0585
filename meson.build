project('pitland', 'c',
  version: '1.0.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=3', 'optimization=3', 'debug=true'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64', '-DG_LOG_DOMAIN="Pitland"',
  cc.get_supported_arguments('-fvisibility=hidden', '-Wshadow', '-Wmissing-prototypes', '-Wvla'),
  get_option('fuzz') ? ['-fsanitize=fuzzer-no-link'] : [],
  language: 'c',
)

glib = dependency('glib-2.0', version: '>= 2.74')
libcrypto = dependency('libcrypto', version: '>= 3.0')
sndfile = dependency('sndfile', version: '>= 1.1', required: get_option('sndfile'))
flac = dependency('flac', required: get_option('chd').enabled() or get_option('rip').disabled() ? get_option('chd') : get_option('rip'))
liblzma = dependency('liblzma', version: '>= 5.4', required: get_option('chd'))
libcurl = dependency('libcurl', version: '>= 7.87', required: get_option('curl'))
libarchive = dependency('libarchive', version: '>= 3.6', required: get_option('archive'))
lz4 = dependency('liblz4', required: get_option('lz4'))
udfread = dependency('libudfread', version: '>= 1.1.1', required: get_option('udf'))
has_chd = flac.found() and liblzma.found()

# A feature that needs another is off without it, and its libraries are not looked for.
absent = dependency('', required: false)
zstd = has_chd ? dependency('libzstd', required: get_option('zstd')) : absent
gstreamer = dependency('gstreamer-1.0', version: '>= 1.22', required: get_option('gstreamer'))
libcdio = dependency('libcdio', required: get_option('libcdio'))
ogg = dependency('ogg', required: get_option('obs'))
vorbis = dependency('vorbis', required: get_option('obs'))
has_obs = ogg.found() and vorbis.found()

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('PIT_VERSION', meson.project_version())
config.set_quoted('PIT_DISC_LICENSE', libcdio.found() ? 'GPL' : 'LGPL')
config.set_quoted('PIT_DATA_FOLDER', get_option('prefix') / get_option('datadir'))
doc_folder = get_option('prefix') / get_option('datadir') / 'doc' / 'pitland'
origin = get_option('package_origin')
config.set_quoted('PIT_ORIGIN', origin != '' ? origin : 'file://' + doc_folder / 'README.md')
config.set10('HAVE_LZ4', lz4.found())
config.set10('HAVE_OBS', has_obs)
config.set10('HAVE_SNDFILE', sndfile.found())
config.set10('HAVE_ZSTD', zstd.found())
configure_file(output: 'config.h', configuration: config)
config_include = include_directories('.')

subdir('lib')
subdir('cli')
if gstreamer.found()
  subdir('gst')
endif
subdir('data')
install_data('README.md', install_dir: doc_folder)
install_subdir('docs', install_dir: doc_folder)

has_all = gstreamer.found() and has_obs and zstd.found() and sndfile.found() and libcdio.found() and libcurl.found()
has_all = has_all and lz4.found() and udfread.found() and libarchive.found()
tests = get_option('tests').disable_auto_if(meson.is_subproject())
if tests.require(has_all, error_message: 'the tests need every feature').allowed()
  subdir('docs/examples')
  subdir('tests')
endif
