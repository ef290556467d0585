plugin_sources = {
  'pitlanddisc': files(
    'disc/audio_intake.c',
    'disc/closing.c',
    'disc/demux_output.c',
    'disc/disc_tags.c',
    'disc/discsink.c',
    'disc/losslessaudiodec.c',
    'disc/losslessaudioenc.c',
    'disc/odidemux.c',
    'disc/odimux.c',
    'disc/odisrc.c',
    'disc/plugin.c',
    'disc/sector_intake.c',
    'disc/sector_stream.c',
    'disc/source_reading.c',
    'disc/source_reports.c',
    'disc/source_uri.c',
    'disc/stream_reader.c',
  ),
  'pitlandecm': files('ecm/ecmdec.c', 'ecm/ecmenc.c', 'ecm/plugin.c'),
  'pitlandodb': files('odb/odbdec.c', 'odb/odbenc.c', 'odb/plugin.c'),
}
gst_base_dep = declare_dependency(
  include_directories: include_directories('.'),
  dependencies: [core_dep, gstreamer, dependency('gstreamer-base-1.0')],
)
gst_common = static_library('pitland-gst',
  'common/driver.c',
  'common/driver_task.c',
  'common/element.c',
  'common/ending.c',
  'common/input.c',
  'common/messages.c',
  'common/patched_output.c',
  'common/plugging.c',
  'common/properties.c',
  'common/push_input.c',
  'common/timeline.c',
  dependencies: gst_base_dep,
  pic: true,
)
plugin_dependencies = {
  'pitlanddisc': [
    drive_finder_dep,
    dependency('gstreamer-audio-1.0'),
    dependency('gstreamer-tag-1.0'),
  ],
  'pitlandecm': [],
  'pitlandodb': [],
}
if has_obs
  plugin_sources += {'pitlandobs': files('obs/obsdemux.c', 'obs/obsmux.c', 'obs/ogg_watch.c', 'obs/plugin.c')}
  plugin_dependencies += {'pitlandobs': [obs_dep, dependency('gstreamer-audio-1.0')]}
endif

install_dir = get_option('prefix') / get_option('libdir') / 'gstreamer-1.0'
if install_dir != gstreamer.get_variable('pluginsdir', default_value: install_dir)
  summary('GST_PLUGIN_PATH', install_dir, section: 'Once installed, GStreamer needs')
endif

plugins = []
foreach name, sources : plugin_sources
  plugins += shared_module('gst' + name, sources,
    link_with: gst_common,
    dependencies: [gst_base_dep, plugin_dependencies[name]],
    # An application may load libpitland too, perhaps another release of it.
    link_args: '-Wl,--exclude-libs,libpitland-core.a',
    install: true,
    install_dir: install_dir,
  )
endforeach
plugin_dir = meson.current_build_dir()
meson.add_devenv({'GST_PLUGIN_PATH': plugin_dir}, method: 'prepend')
