/* Release 1.0's C interface, as a program built against it knows it. It must go on compiling and
 * linking unchanged. */
#include <pitland/pitland.h>

#define FUNCTION(result, name, ...)                                                                \
    do {                                                                                           \
        result (*volatile address)(__VA_ARGS__) = name;                                            \
        g_print("function %s\n", address ? #name : "");                                            \
    } while (0)

G_STATIC_ASSERT(PIT_SECTOR_SIZE == 2352 && PIT_SUBCHANNEL_SIZE == 96);
G_STATIC_ASSERT(PIT_TRACK_AUDIO == 0 && PIT_TRACK_MODE1 == 1 && PIT_TRACK_MODE2 == 2 &&
                PIT_TRACK_MODE0 == 3);
G_STATIC_ASSERT(PIT_STATUS_GOOD == 0 && PIT_STATUS_CORRECTED == 1 && PIT_STATUS_UNCONFIRMED == 2 &&
                PIT_STATUS_UNREADABLE == 3 && PIT_STATUS_GENERATED == 4);
G_STATIC_ASSERT(PIT_ERROR_IO == 0 && PIT_ERROR_NOT_FOUND == 1 && PIT_ERROR_PERMISSION == 2 &&
                PIT_ERROR_NO_SPACE == 3 && PIT_ERROR_EXISTS == 4 && PIT_ERROR_UNKNOWN_FORMAT == 5 &&
                PIT_ERROR_UNSUPPORTED == 6 && PIT_ERROR_CORRUPT == 7 && PIT_ERROR_NO_DISC == 8 &&
                PIT_ERROR_DRIVE == 9 && PIT_ERROR_CANCELLED == 10 && PIT_ERROR_ARGUMENT == 11);
G_STATIC_ASSERT(PIT_ODB_INTEGER == 1 && PIT_ODB_REAL == 2 && PIT_ODB_STRING == 3 &&
                PIT_ODB_BITFIELD == 4 && PIT_ODB_DOUBLE == 5);

/* Programs make arrays of these, so they cannot even grow. */
typedef struct {
    const char *name;
    int bits;
} Member;
typedef struct {
    const char *name;
    int type, n_members;
    const void *members;
} Column;
typedef struct {
    int column;
    void *values, *missing;
} Array;

#define SAME(Type, field)                                                                          \
    (sizeof(Type) == sizeof(PitOdb##Type) && offsetof(Type, field) == offsetof(PitOdb##Type, field))
G_STATIC_ASSERT(SAME(Member, name) && SAME(Member, bits));
G_STATIC_ASSERT(SAME(Column, name) && SAME(Column, type) && SAME(Column, n_members) &&
                SAME(Column, members));
G_STATIC_ASSERT(SAME(Array, column) && SAME(Array, values) && SAME(Array, missing));

int main(void)
{
    g_autoptr(PitReader) image = pit_reader_open("", NULL);
    g_autoptr(PitOdbReader) table = pit_odb_reader_open("", NULL);

    FUNCTION(GQuark, pit_error_quark, void);
    FUNCTION(int, pit_disc_get_first_track, const PitDisc *);
    FUNCTION(int, pit_disc_get_last_track, const PitDisc *);
    FUNCTION(gboolean, pit_disc_get_track, const PitDisc *, int, PitTrackMode *, int *, int *);
    FUNCTION(char *, pit_disc_to_json, const PitDisc *);
    FUNCTION(PitReader *, pit_reader_open, const char *, GError **);
    FUNCTION(void, pit_reader_free, PitReader *);
    FUNCTION(const PitDisc *, pit_reader_get_disc, const PitReader *);
    FUNCTION(gboolean, pit_reader_read, PitReader *, int, int, guint8 *, guint8 *, guint8 *,
             GError **);
    FUNCTION(char *, pit_reader_take_warning, PitReader *);
    FUNCTION(PitOdbReader *, pit_odb_reader_open, const char *, GError **);
    FUNCTION(void, pit_odb_reader_free, PitOdbReader *);
    FUNCTION(gboolean, pit_odb_reader_next, PitOdbReader *, const PitOdbFrame **, GError **);
    FUNCTION(gboolean, pit_odb_reader_decode, PitOdbReader *, const PitOdbArray *, int, GError **);
    FUNCTION(int, pit_odb_frame_count_rows, const PitOdbFrame *);
    FUNCTION(int, pit_odb_frame_count_columns, const PitOdbFrame *);
    FUNCTION(const PitOdbColumn *, pit_odb_frame_get_column, const PitOdbFrame *, int);
    FUNCTION(int, pit_odb_frame_find_column, const PitOdbFrame *, const char *);
    FUNCTION(const char *const *, pit_odb_frame_get_properties, const PitOdbFrame *);
    FUNCTION(const double *, pit_odb_frame_get_flags, const PitOdbFrame *, int *);
    FUNCTION(GBytes *, pit_odb_encode, const PitOdbColumn *, const PitOdbArray *, int, int,
             const char *const *, GError **);
    return image || table || PIT_ERROR == 0;
}
