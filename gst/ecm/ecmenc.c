/* ecmenc packs any stream of bytes as ECM.
 *
 *   gst-launch-1.0 filesrc location=game.bin ! ecmenc ! filesink location=game.bin.ecm
 */
#include "ecm/elements.h"

#include "codec/ecm_encoder.h"
#include "common/driver.h"

struct _GstEcmEnc {
    GstDriver driver;
    PitEcmEncoder *encoder;
};

G_DEFINE_TYPE(GstEcmEnc, gst_ecm_enc, GST_TYPE_ELEMENT)

static gboolean open_stream(GstDriver *driver, G_GNUC_UNUSED guint64 *duration,
                            G_GNUC_UNUSED GError **error)
{
    g_autoptr(GstCaps) caps = gst_pad_get_pad_template_caps(driver->source);

    GST_ECM_ENC(driver)->encoder = pit_ecm_encoder_new(gst_input_read, driver->input);
    gst_pad_set_caps(driver->source, caps);
    return TRUE;
}

static void close_stream(GstDriver *driver)
{
    g_clear_pointer(&GST_ECM_ENC(driver)->encoder, pit_ecm_encoder_free);
}

static GstFlowReturn step(GstDriver *driver, GError **error)
{
    GstEcmEnc *enc = GST_ECM_ENC(driver);
    g_autoptr(GBytes) piece = NULL;

    if (!gst_driver_restart_if_flushed(driver, error) ||
        !pit_ecm_encoder_next(enc->encoder, &piece, error))
        return GST_FLOW_ERROR;
    return piece ? gst_driver_push_bytes(driver, gst_buffer_new_wrapped_bytes(piece))
                 : GST_FLOW_EOS;
}

static void finalize(GObject *object)
{
    gst_driver_clear((GstDriver *)object);
    G_OBJECT_CLASS(gst_ecm_enc_parent_class)->finalize(object);
}

static void gst_ecm_enc_class_init(GstEcmEncClass *klass)
{
    static GstStaticPadTemplate sink =
        GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
    static GstStaticPadTemplate source =
        GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_ECM_CAPS));
    GstElementClass *element = GST_ELEMENT_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = finalize;
    gst_element_class_set_static_metadata(
        element, "ECM encoder", "Codec/Encoder",
        "Leaves out the EDC and ECC of the CD sectors in a stream", "The Pitland authors");
    gst_element_class_add_static_pad_template(element, &sink);
    gst_element_class_add_static_pad_template(element, &source);
}

static void gst_ecm_enc_init(GstEcmEnc *enc)
{
    static const GstDriverClass klass = {
        GST_FORMAT_BYTES, FALSE, open_stream, close_stream, step, NULL, NULL
    };

    gst_driver_init(&enc->driver, &klass);
}
