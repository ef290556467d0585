/* ODB-2 tables: a row of frames, each with its own columns. Use a reader from one thread at a time;
 * pit_odb_encode() keeps no state. On failure, a function returns FALSE or NULL and sets `error`.
 */
#ifndef PITLAND_ODB_H
#define PITLAND_ODB_H

#include <glib.h>

#include <pitland/export.h>

G_BEGIN_DECLS

typedef enum {
    PIT_ODB_INTEGER = 1, /* in arrays, gint64 */
    PIT_ODB_REAL,        /* double, though it usually holds floats */
    PIT_ODB_STRING,      /* const char * */
    PIT_ODB_BITFIELD,    /* gint64 */
    PIT_ODB_DOUBLE,      /* double */
} PitOdbType;

/* A bitfield's first member takes its lowest bits. */
typedef struct {
    const char *name;
    int bits;
} PitOdbMember;

typedef struct {
    const char *name;
    PitOdbType type;
    int n_members;
    const PitOdbMember *members;
} PitOdbColumn;

/* One item for each row. `missing` may be NULL. A missing value decodes as 0, NaN or "". */
typedef struct {
    int column;
    void *values;
    guint8 *missing;
} PitOdbArray;

typedef struct PitOdbReader PitOdbReader;
typedef struct PitOdbFrame PitOdbFrame;

PIT_API PitOdbReader *pit_odb_reader_open(const char *path, GError **error);
/* Takes NULL too. */
PIT_API void pit_odb_reader_free(PitOdbReader *reader);

/* Reads the next frame's header, and none of its rows. `*frame` is NULL at the end. It, and all
 * that comes from it, strings included, is the reader's and lasts until the next call. */
PIT_API gboolean pit_odb_reader_next(PitOdbReader *reader, const PitOdbFrame **frame,
                                     GError **error);
/* Fills the caller's arrays from that frame. */
PIT_API gboolean pit_odb_reader_decode(PitOdbReader *reader, const PitOdbArray *arrays, int count,
                                       GError **error);

PIT_API int pit_odb_frame_count_rows(const PitOdbFrame *frame);
PIT_API int pit_odb_frame_count_columns(const PitOdbFrame *frame);
/* Columns count from 0. NULL if there is no such column. */
PIT_API const PitOdbColumn *pit_odb_frame_get_column(const PitOdbFrame *frame, int column);
/* "name" also finds "name@table", if there is only one. Otherwise it returns -1. */
PIT_API int pit_odb_frame_find_column(const PitOdbFrame *frame, const char *name);
/* Keys and values in turn, and then NULL. */
PIT_API const char *const *pit_odb_frame_get_properties(const PitOdbFrame *frame);
/* Gives `*count` numbers. */
PIT_API const double *pit_odb_frame_get_flags(const PitOdbFrame *frame, int *count);

/* Makes one frame; frames in a row are a file. There is an array for each column, in order, and
 * its `column` is not looked at. `properties` is as above, or NULL. Unref the result. */
PIT_API GBytes *pit_odb_encode(const PitOdbColumn *columns, const PitOdbArray *arrays, int count,
                               int rows, const char *const *properties, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitOdbReader, pit_odb_reader_free)

G_END_DECLS

#endif
