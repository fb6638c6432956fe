package main

import (
	"encoding/json"
	"io"
	"os"
)

// serve answers each JSON value on stdin with one line on stdout.
func serve[Request any](answer func(Request) any) {
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for {
		var request Request
		err := in.Decode(&request)
		if err == io.EOF {
			return
		}
		if err == nil {
			err = out.Encode(answer(request))
		}
		if err != nil {
			panic(err)
		}
	}
}
