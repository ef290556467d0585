/* Stands in for udf.c in a build without libudfread. */
#include "iso9660/udf.h"

#include "base/error.h"

gboolean pit_udf_walk_tree(PitIsoWalk *walk, G_GNUC_UNUSED PitIsoTree *tree,
                           G_GNUC_UNUSED const PitTrack *track, GError **error)
{
    return PIT_FAIL(
        error, UNSUPPORTED,
        "%s: its files are in UDF, and this build of Pitland was made without libudfread",
        walk->reader->name);
}
