// For each path on standard input, prints a hash of the file's syntax tree, or an empty line if it has none.
package main

import (
	"bufio"
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"reflect"
)

func isMeaning(name string, value reflect.Value) bool {
	_, isPosition := value.Interface().(token.Pos)
	return !isPosition && name != "Implicit"
}

func main() {
	for paths := bufio.NewScanner(os.Stdin); paths.Scan(); fmt.Println() {
		file, err := parser.ParseFile(token.NewFileSet(), paths.Text(), nil, parser.SkipObjectResolution)
		if err == nil {
			hash := sha256.New()
			ast.Fprint(hash, nil, file, isMeaning)
			fmt.Printf("%x", hash.Sum(nil))
		}
	}
}
