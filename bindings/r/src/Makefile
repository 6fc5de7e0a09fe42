# CMake builds the library and the package's C++ from tools/lapwing, whose links R CMD build replaces by copies.
# It leaves out any folder named check, so that one travels under another name.
all:
	test -d ../tools/lapwing/validate/check || cp -R ../tools/validate_check ../tools/lapwing/validate/check
	sh ../tools/lapwing/bindings/native/build.sh r "$(R_HOME)/bin/R" .

clean:
	rm -f *.so
