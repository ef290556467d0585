#!/usr/bin/env bash
# Runs the main job on a real /dev/sr0: QEMU's drive, under Debian's kernel. That drive answers any
# READ TOC with format 0, leaves EDC and ECC zero, writes addresses in binary, and pretends to send
# C2 and subchannel.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

kernel=$PITLAND_BUILD/kernel
modules=(scsi_common scsi_mod libata ata_piix cdrom sr_mod)

# install_file FILE FOLDER: with the libraries that it needs.
install_file() {
    local library
    install -D -t "root$2" "$1"
    for library in $(ldd "$1" | grep -o '/[^ ]*'); do
        install -D "$library" "root$library"
    done
}

make_initrd() {
    local module
    mkdir -p root/{dev,proc,tmp,modules}
    install -D "$(command -v busybox)" root/bin/busybox
    install_file "$(command -v gst-launch-1.0)" /bin
    install_file "$PITLAND_BUILD/cli/pitland" /bin
    install_file "$PITLAND_BUILD/gst/libgstpitlanddisc.so" /plugins
    install_file "$(pkg-config --variable=pluginsdir gstreamer-1.0)/libgstcoreelements.so" /plugins
    for module in "${modules[@]}"; do
        find "$kernel" -name "$module.ko*" -exec xz -dcf {} + >"root/modules/$module.ko"
    done
    cat >root/init <<INIT
#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
for module in ${modules[*]}; do insmod /modules/\$module.ko; done
for try in \$(seq 100); do [ -e /dev/sr1 ] || sleep 0.2; done
export GST_PLUGIN_PATH=/plugins GST_REGISTRY=/tmp/registry GST_REGISTRY_FORK=no
mkdir /results
cd /results
gst-launch-1.0 odisrc device=/dev/sr0 ! odimux ! filesink location=disc.odi >main.log 2>&1
gst-launch-1.0 odisrc ! odimux ! filesink location=first.odi >first.log 2>&1
pitland odi /dev/sr1 >empty.log 2>&1
pitland drives --json >drives.json 2>drives.log
stty -F /dev/ttyS1 raw
tar -cz . >/dev/ttyS1
poweroff -f
INIT
    chmod +x root/init
    (cd root && find . | cpio --quiet -o -H newc) >initrd
}

test_real_kernel() {
    mkdir content results
    seq 100000 >content/numbers.txt
    genisoimage -quiet -o disc.iso content
    make_initrd
    timeout 400 qemu-system-x86_64 -accel tcg -m 512 -nodefaults -display none -no-reboot \
        -kernel "$kernel"/boot/vmlinuz-* -initrd initrd -append 'console=ttyS0 quiet panic=-1' \
        -serial stdio -serial file:results.tar.gz \
        -drive if=ide,index=0,media=cdrom,format=raw,file=disc.iso -drive if=ide,index=1,media=cdrom
    tar -xf results.tar.gz -C results
    cd results || return
    tail ./*.log

    says main.log 'Got EOS'
    says main.log 'sends no EDC or ECC'
    make-disc --dump disc.odi | cmp - <(make-disc --frame <../disc.iso)
    launch filesrc location=disc.odi ! odidemux track=1 ! filesink location=user.iso
    cmp user.iso ../disc.iso
    pitland odi disc.odi copy.odi --json | jq -e '.sectors.good == 0 and .sectors.generated > 0'
    cmp first.odi disc.odi
    says empty.log '/dev/sr1: no disc'
    jq -e '.drives | length == 2 and .[0].data.c2 == false and .[0].data.subchannel == "none"' drives.json
}

run_tests
