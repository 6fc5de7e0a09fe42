# CMake builds the library and the package's C++.
all:
	sh ../tools/compile.sh "$(R_HOME)/bin/R"

clean:
	rm -f *.so
