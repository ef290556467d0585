/* Reads releases from the XML of MusicBrainz's web service, version 2. */
#pragma once

#include "album/album.h"
#include "base/xml_tree.h"

/* The elements of the releases in a reply, of a disc id or of one release. Each has a valid id. */
GPtrArray *pit_musicbrainz_list(const PitXml *reply, const char *disc_id);
/* One line by which a person can tell it from the others. */
char *pit_musicbrainz_describe(const PitXml *release);

gboolean pit_musicbrainz_has_disc(const PitXml *medium, const char *disc_id);
/* The first medium that has the disc id, or else the only one that has the disc's tracks. NULL if
 * there is none. */
const PitXml *pit_musicbrainz_find_medium(const PitXml *release, const char *disc_id,
                                          const PitDisc *disc);
/* `*has_tracks` is FALSE if the medium lists none, or not as many as the disc has. */
PitAlbum *pit_musicbrainz_read(const PitXml *medium, const PitDisc *disc, gboolean *has_tracks);
