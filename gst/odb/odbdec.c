/* odbdec writes an ODB-2 table as CSV or JSON Lines.
 *
 *   gst-launch-1.0 filesrc location=obs.odb ! odbdec ! filesink location=obs.csv
 */
#include "odb/elements.h"

#include "common/driver.h"
#include "common/properties.h"
#include "odb/export.h"

#define BLOCK_SIZE (96 << 10)

struct _GstOdbDec {
    GstDriver driver;
    PitOdbExport *export;
};

G_DEFINE_TYPE(GstOdbDec, gst_odb_dec, GST_TYPE_ELEMENT)

static void close_stream(GstDriver *driver)
{
    g_clear_pointer(&GST_ODB_DEC(driver)->export, pit_odb_export_free);
}

static GstCaps *open_stream(GstDriver *driver, G_GNUC_UNUSED guint64 *duration,
                            G_GNUC_UNUSED GError **error)
{
    GstOdbDec *dec = GST_ODB_DEC(driver);
    g_autoptr(GstCaps) csv = gst_caps_new_empty_simple(GST_CSV_CAPS),
                       json = gst_caps_new_empty_simple(GST_JSON_LINES_CAPS);
    g_autoptr(GstCaps) wanted = gst_pad_peer_query_caps(driver->source, NULL);
    g_autofree char *name = gst_input_name(driver->input);
    g_autoptr(PitOptions) options = gst_pit_copy_options(dec);
    const PitOdbExportOptions *chosen = pit_options_get(options, &pit_odb_export_options);
    PitOdbStyle style = chosen->style;

    style.as_json |= !gst_caps_can_intersect(wanted, csv) && gst_caps_can_intersect(wanted, json);
    dec->export = pit_odb_export_new(pit_odb_reader_new(gst_input_read, driver->input, name),
                                     gst_input_can_seek(driver->input), chosen->columns, style);
    return gst_caps_ref(style.as_json ? json : csv);
}

static GstFlowReturn step(GstDriver *driver, GError **error)
{
    /* A line seldom makes it grow. */
    g_autoptr(GString) text = g_string_sized_new(BLOCK_SIZE);

    gst_driver_start_segment(driver);
    if (!pit_odb_export_next(GST_ODB_DEC(driver)->export, text, BLOCK_SIZE, error))
        return GST_FLOW_ERROR;

    const gsize size = text->len;
    return size ? gst_driver_push_bytes(
                      driver,
                      gst_buffer_new_wrapped(g_string_free(g_steal_pointer(&text), FALSE), size))
                : GST_FLOW_EOS;
}

static void gst_odb_dec_class_init(GstOdbDecClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "odbdec",
        .name = "ODB-2 decoder",
        .klass = "Codec/Decoder",
        .description = "Writes a table of observations as CSV or JSON Lines",
        .sink_caps = GST_ODB_CAPS,
        .source_caps = GST_CSV_CAPS "; " GST_JSON_LINES_CAPS,
    };

    gst_pit_class_add_options(klass, &pit_odb_export_options, NULL);
    gst_driver_class_init(klass, &info);
}

static void gst_odb_dec_init(GstOdbDec *dec)
{
    static const GstDriverClass klass = {
        .format = GST_FORMAT_BYTES,
        .need = GST_INPUT_IN_ORDER,
        .open = open_stream,
        .close = close_stream,
        .step = step,
    };

    gst_driver_init(&dec->driver, &klass);
}
