/* bench-odb-sum FILE COLUMN: adds up a column of reals, through the public interface. */
#include <pitland/pitland.h>

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(PitOdbReader) reader = argc == 3 ? pit_odb_reader_open(argv[1], &error) : NULL;
    double sum = 0;

    for (const PitOdbFrame *frame;
         reader && pit_odb_reader_next(reader, &frame, &error) && frame;) {
        const int rows = pit_odb_frame_count_rows(frame);
        g_autofree double *values = g_new(double, rows);
        g_autofree guint8 *missing = g_new(guint8, rows);
        const PitOdbArray array = { pit_odb_frame_find_column(frame, argv[2]), values, missing };

        if (!pit_odb_reader_decode(reader, &array, 1, &error))
            break;
        for (int i = 0; i < rows; i++)
            sum += missing[i] ? 0 : values[i];
    }
    g_print("%f%s\n", sum, error ? error->message : "");
    return !reader || error;
}
