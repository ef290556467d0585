/* odbenc writes CSV as an ODB-2 table.
 *
 *   gst-launch-1.0 filesrc location=obs.csv ! odbenc ! filesink location=obs.odb
 */
#include "odb/elements.h"

#include "common/driver.h"
#include "common/messages.h"
#include "common/properties.h"
#include "odb/import.h"

struct _GstOdbEnc {
    GstDriver driver;
    PitOdbImport *import;
};

G_DEFINE_TYPE(GstOdbEnc, gst_odb_enc, GST_TYPE_ELEMENT)

static GstCaps *open_stream(GstDriver *driver, G_GNUC_UNUSED guint64 *duration, GError **error)
{
    GstOdbEnc *enc = GST_ODB_ENC(driver);
    g_autoptr(PitSource) source = gst_input_to_source(driver->input, error);
    g_autoptr(PitOptions) options = gst_pit_copy_options(enc);
    const PitOdbImportOptions *chosen = pit_options_get(options, &pit_odb_import_options);

    enc->import = source ? pit_odb_import_new(source, chosen->encoding, chosen->verbatim,
                                              gst_pit_warner(enc), error)
                         : NULL;
    return enc->import ? gst_pad_get_pad_template_caps(driver->source) : NULL;
}

static void close_stream(GstDriver *driver)
{
    g_clear_pointer(&GST_ODB_ENC(driver)->import, pit_odb_import_free);
}

static GstFlowReturn step(GstDriver *driver, GError **error)
{
    g_autoptr(GBytes) frame = NULL;

    gst_driver_start_segment(driver);
    if (!pit_odb_import_next(GST_ODB_ENC(driver)->import, &frame, error))
        return GST_FLOW_ERROR;
    return frame ? gst_driver_push_bytes(driver, gst_buffer_new_wrapped_bytes(frame))
                 : GST_FLOW_EOS;
}

static void gst_odb_enc_class_init(GstOdbEncClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "odbenc",
        .name = "ODB-2 encoder",
        .klass = "Codec/Encoder",
        .description = "Writes CSV as a table of observations",
        .sink_caps = GST_CSV_CAPS,
        .source_caps = GST_ODB_CAPS,
    };

    gst_pit_class_add_options(klass, &pit_odb_import_options, NULL);
    gst_driver_class_init(klass, &info);
}

/* The encoding and the types hang on the whole file, so a pipe is spooled. */
static void gst_odb_enc_init(GstOdbEnc *enc)
{
    static const GstDriverClass klass = {
        .format = GST_FORMAT_BYTES,
        .need = GST_INPUT_AT_RANDOM,
        .open = open_stream,
        .close = close_stream,
        .step = step,
    };

    gst_driver_init(&enc->driver, &klass);
}
