/* QEMU's mps2-an385, a Cortex-M3. It loads data in place, so none is copied. */
MEMORY {
  CODE (rx) : ORIGIN = 0, LENGTH = 256K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 128K
}

ENTRY(Reset)

SECTIONS {
  .text : {
    LONG(ORIGIN(RAM) + LENGTH(RAM))
    LONG(Reset | 1)
    *(.text* .rodata*)
  } > CODE
  .ARM.exidx : { *(.ARM.exidx*) } > CODE
  .data : { *(.data*) } > RAM
  .bss : { *(.bss*) } > RAM
}
