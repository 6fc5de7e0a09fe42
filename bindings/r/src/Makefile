# CMake builds the library and the package's C++ from tools/lapwing, whose links R CMD build replaces by copies.
all:
	sh ../tools/lapwing/bindings/native/build.sh r "$(R_HOME)/bin/R" .

clean:
	rm -f *.so
