# The compilers and libraries of rbmo from conda-forge, for a machine without Debian's packages or without root.
# './dev conda' makes this environment, adds Random123 and Chart.js to it, builds and runs the tests.
name: rbmo
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Tools
  - c-compiler
  - cmake
  - curl # Fetches Random123.
  - cxx-compiler
  - ninja
  - nodejs # Its npm fetches Chart.js.
  - pkg-config
  # Libraries
  - cpp-httplib
  - eigen
  - expat
  - fmt
  - hdf5
  - libboost-devel
  - libdeflate
  - libhwy
  - libiconv
  - liblzma-devel
  - libzip
  - muparser
  - nlohmann_json
  - nlopt
  - tbb-devel
  - tomlplusplus
  - zlib # libzip's pkg-config file asks for it.
  # Tests
  - catch2
  - groff
  - python
  - selenium
