/* The lists that go with an album's files. `names` has each piece's path from the list's folder, or
 * NULL for a silent pregap that has no file. */
#pragma once

#include "album/album.h"
#include "album/pieces.h"

/* A CUE sheet as EAC writes it with gaps appended: a track starts in the file before its own. */
GString *pit_album_format_sheet(const PitAlbum *album, const PitDisc *disc, const GArray *pieces,
                                const char *const *names);
GString *pit_album_format_playlist(const PitAlbum *album, const GArray *pieces,
                                   const char *const *names);
