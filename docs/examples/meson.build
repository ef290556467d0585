executable('read-sectors', 'read_sectors.c', dependencies: pitland_dep)
executable('image-with-progress', 'image_with_progress.c', dependencies: gstreamer)
executable('convert-disc', 'convert.c', dependencies: pitland_dep)
