public_include = include_directories('include')
internal_includes = [include_directories('.'), public_include, config_include]

core_sources = files(
  'base/cpu.c',
  'base/crc16.c',
  'base/error.c',
  'base/file.c',
  'base/folder.c',
  'base/pool.c',
  'base/recycler.c',
  'base/report.c',
  'base/source.c',
  'base/text.c',
  'base/transcode.c',
  'base/window.c',
  'cd/audit.c',
  'cd/cd_text.c',
  'cd/disc.c',
  'cd/disc_json.c',
  'cd/ecc.c',
  'cd/edc.c',
  'cd/fault.c',
  'cd/findings.c',
  'cd/judge.c',
  'cd/label.c',
  'cd/playlist.c',
  'cd/protection.c',
  'cd/read_ahead.c',
  'cd/reader.c',
  'cd/repair.c',
  'cd/scan.c',
  'cd/sector.c',
  'cd/sectors.c',
  'cd/storage.c',
  'cd/subchannel.c',
  'cd/tally.c',
  'cd/toc.c',
  'cd/track_set.c',
  'cd/user_data.c',
  'codec/ecm_encoder.c',
  'codec/ecm_reader.c',
  'codec/ecm_record.c',
  'codec/ecm_search.c',
  'codec/ecm_summary.c',
  'codec/lossless.c',
  'codec/rle.c',
  'image/bare.c',
  'image/ccd/ini.c',
  'image/ccd/reader.c',
  'image/ccd/writer.c',
  'image/cue/layout.c',
  'image/cue/reader.c',
  'image/cue/sheet.c',
  'image/cue/sheet_writer.c',
  'image/cue/writer.c',
  'image/formats.c',
  'image/fragments.c',
  'image/iso_writer.c',
  'image/locate.c',
  'image/mds/reader.c',
  'image/mds/writer.c',
  'image/odi/audio_disc.c',
  'image/odi/block.c',
  'image/odi/frame.c',
  'image/odi/frame_summary.c',
  'image/odi/reader.c',
  'image/odi/tables.c',
  'image/odi/trailer.c',
  'image/odi/writer.c',
  'image/sbi.c',
  'image/sheet_text.c',
  'image/sound_file.c',
  'image/sound_header.c',
  'image/sound_source.c',
  'image/writer.c',
  'odb/builder.c',
  'odb/choice.c',
  'odb/csv.c',
  'odb/export.c',
  'odb/frame.c',
  'odb/import.c',
  'odb/lines.c',
  'odb/number.c',
  'odb/reader.c',
  'odb/schema.c',
  'odb/table.c',
)
if host_machine.cpu_family() == 'x86_64'
  core_sources += files(
    'base/crc16_folding.c',
    'cd/x86/ecc.c',
    'cd/x86/edc.c',
    'codec/x86/ecm_search.c',
    'codec/x86/lossless.c',
    'codec/x86/lossless_decode.c',
    'codec/x86/lossless_encode.c',
    'codec/x86/rle.c',
  )
elif host_machine.cpu_family() == 'aarch64' and host_machine.endian() == 'little'
  core_sources += files(
    'base/crc16_folding.c',
    'cd/arm/ecc.c',
    'cd/arm/edc.c',
    'codec/arm/lossless.c',
    'codec/arm/lossless_decode.c',
    'codec/arm/lossless_encode.c',
  )
endif

core_dependencies = [
  glib,
  cc.find_library('m'),
  dependency('json-glib-1.0'),
  dependency('libdeflate'),
  dependency('uchardet'),
  sndfile,
]
if has_chd
  core_dependencies += [flac, libcrypto, liblzma, zstd]
  core_sources += files(
    'image/chd/codecs.c',
    'image/chd/decoder.c',
    'image/chd/encoder.c',
    'image/chd/extras.c',
    'image/chd/flac.c',
    'image/chd/header.c',
    'image/chd/huffman.c',
    'image/chd/hunk_reader.c',
    'image/chd/hunk_writer.c',
    'image/chd/layout.c',
    'image/chd/map.c',
    'image/chd/reader.c',
    'image/chd/tracks.c',
    'image/chd/writer.c',
  )
else
  core_sources += files('image/chd/absent.c')
endif
core_dependencies += libcurl
core_sources += files('net/url.c', libcurl.found() ? 'net/http.c' : 'net/absent.c')

# The plugins and the command link this in, and so are free to use what is not public.
core = static_library('pitland-core', core_sources,
  include_directories: internal_includes,
  dependencies: core_dependencies,
  pic: true,
)
core_dep = declare_dependency(
  link_with: core,
  include_directories: internal_includes,
  dependencies: core_dependencies,
)

libpitland = shared_library('pitland',
  link_whole: core,
  dependencies: core_dependencies,
  # The writers and checks in the core are not part of it.
  link_args: '-Wl,--gc-sections',
  version: meson.project_version(),
  install: true,
)
pitland_dep = declare_dependency(
  link_with: libpitland,
  include_directories: public_include,
  dependencies: glib,
)
meson.override_dependency('pitland', pitland_dep)
install_subdir('include/pitland', install_dir: get_option('includedir'))
import('pkgconfig').generate(libpitland,
  description: 'Reads CD images, and reads and writes ODB-2 tables',
  requires: glib,
)

# The rest serves the plugins and the command.
if not gstreamer.found()
  subdir_done()
endif

# Kept out of libpitland, which must stay free of libcdio's licence.
drive_sources = files(
  'drive/c2_timing.c',
  'drive/conclusion.c',
  'drive/contents.c',
  'drive/correction.c',
  'drive/detour.c',
  'drive/effort.c',
  'drive/evidence.c',
  'drive/find_offset.c',
  'drive/gap.c',
  'drive/history.c',
  'drive/kinds.c',
  'drive/lead_out.c',
  'drive/mmc.c',
  'drive/notes.c',
  'drive/opcodes.c',
  'drive/probe.c',
  'drive/q_evidence.c',
  'drive/read_cd.c',
  'drive/reader.c',
  'drive/refine.c',
  'drive/safedisc.c',
  'drive/secure.c',
  'drive/settings.c',
  'drive/survey.c',
  'drive/trace.c',
  'drive/transfer.c',
  'drive/transport.c',
  'drive/transport_sg_io.c',
  libcdio.found() ? 'drive/transport_cdio.c' : 'drive/transport_no_cdio.c',
)
drive_dep = declare_dependency(
  link_with: static_library('pitland-drive', drive_sources,
    dependencies: [core_dep, libcdio],
    pic: true,
  ),
  dependencies: [core_dep, libcdio],
)

check_dependencies = [core_dep, libcrypto]
check_dep = declare_dependency(
  link_with: static_library('pitland-check',
    'check/accuraterip.c',
    'check/consult.c',
    'check/copy.c',
    'check/dat.c',
    'check/hashes.c',
    'check/lengthen.c',
    'check/map.c',
    'check/mend.c',
    'check/spiral.c',
    'check/verify.c',
    'iso9660/block.c',
    'iso9660/boot.c',
    'iso9660/cut.c',
    'iso9660/extract.c',
    'iso9660/folder_edit.c',
    'iso9660/inject.c',
    'iso9660/overlay.c',
    'iso9660/owners.c',
    'iso9660/path_table.c',
    'iso9660/record.c',
    'iso9660/rock_ridge.c',
    'iso9660/space.c',
    'iso9660/tree.c',
    'iso9660/twins.c',
    'iso9660/volume.c',
    'iso9660/walk.c',
    'iso9660/zisofs.c',
    dependencies: check_dependencies,
    pic: true,
  ),
  dependencies: check_dependencies,
)

if not has_obs
  subdir_done()
endif
obs_dependencies = [core_dep, ogg, vorbis]
obs_dep = declare_dependency(
  link_with: static_library('pitland-obs',
    'obs/archive.c',
    'obs/carver.c',
    'obs/convert.c',
    'obs/ogg_pages.c',
    'obs/ogg_reader.c',
    'obs/packets.c',
    'obs/page.c',
    'obs/predefined.c',
    'obs/reader.c',
    'obs/setups.c',
    'obs/summary.c',
    'obs/tags.c',
    'obs/vorbis.c',
    'obs/writer.c',
    dependencies: obs_dependencies,
    pic: true,
  ),
  dependencies: obs_dependencies,
)
if get_option('obs_setups') != ''
  install_subdir(get_option('obs_setups'),
    install_dir: get_option('datadir') / 'pitland' / 'obs-setups',
    strip_directory: true,
  )
endif
