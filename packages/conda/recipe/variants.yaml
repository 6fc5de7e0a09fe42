# conda-forge's own builders set these.
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
