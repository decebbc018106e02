package store

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	bolt "go.etcd.io/bbolt"
)

// bbolt has checksums only for its two meta pages, and follows the others blindly: a damaged page number can
// make it loop, exhaust memory or overwrite live data. Its own Check does the same, on a goroutine where a fault
// cannot be caught: a file that is cut short ends the process with SIGBUS. So the pages are walked here.

// Facts of bbolt's file format, version 2.
const (
	pageHeader   = 16 // id (8 bytes), kind (2), count (2), further pages (4)
	pageElement  = 16
	bucketHeader = 16 // root page (8 bytes), sequence (8)
	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketLeaf   = 0x01
	longFreelist = 0xffff // the count is then the first item

	metaRoot, metaFreelist, metaTransaction = 32, 48, 64 // offsets in a meta page
)

var native = binary.NativeEndian

// pageWalk claims each page that it reaches. Its methods report whether all was sound.
type pageWalk struct {
	file  io.ReaderAt
	size  uint64 // of a page
	found []bool // by page number
}

// checkPages returns an error unless each page of the file is either in use once, or free.
func checkPages(file io.ReaderAt, tx *bolt.Tx) error {
	size := int64(tx.DB().Info().PageSize)
	w := pageWalk{file, uint64(size), make([]bool, tx.Size()/size)}
	meta := make([]byte, metaTransaction+8)
	for page := range int64(2) {
		if _, err := file.ReadAt(meta, page*size); err != nil || native.Uint64(meta[metaTransaction:]) != uint64(tx.ID()) {
			continue
		}
		root := native.Uint64(meta[metaRoot:])
		freelist := native.Uint64(meta[metaFreelist:])
		if w.claim(0) && w.claim(1) && w.tree(root) && w.free(freelist) && !slices.Contains(w.found, false) {
			return nil
		}
		clear(w.found)
	}
	return fmt.Errorf("%w: its pages do not fit together", ErrDamaged)
}

func (w *pageWalk) claim(id uint64) bool {
	if id >= uint64(len(w.found)) || w.found[id] {
		return false
	}
	w.found[id] = true
	return true
}

// read claims a page and those that continue it. It returns the page's kind, or 0, and its count and body.
func (w *pageWalk) read(id uint64) (kind uint16, count uint64, body []byte) {
	header := make([]byte, pageHeader)
	if _, err := w.file.ReadAt(header, int64(id*w.size)); err != nil || native.Uint64(header) != id {
		return 0, 0, nil
	}
	pages := 1 + uint64(native.Uint32(header[12:]))
	for i := range pages {
		if !w.claim(id + i) {
			return 0, 0, nil
		}
	}
	body = make([]byte, pages*w.size-pageHeader)
	if _, err := w.file.ReadAt(body, int64(id*w.size+pageHeader)); err != nil {
		return 0, 0, nil
	}
	return native.Uint16(header[8:]), uint64(native.Uint16(header[10:])), body
}

func (w *pageWalk) tree(id uint64) bool { return w.elements(w.read(id)) }

// bucket walks a bucket's pages. A small one has none, and holds one leaf within its own value.
func (w *pageWalk) bucket(value []byte) bool {
	if len(value) < bucketHeader {
		return false
	}
	if root := native.Uint64(value); root != 0 {
		return w.tree(root)
	}
	page := value[bucketHeader:]
	return len(page) >= pageHeader && native.Uint16(page[8:]) == leafPage &&
		w.elements(leafPage, uint64(native.Uint16(page[10:])), page[pageHeader:])
}

func (w *pageWalk) elements(kind uint16, count uint64, body []byte) bool {
	if kind != branchPage && kind != leafPage || count*pageElement > uint64(len(body)) {
		return false
	}
	for i := range count {
		e := body[i*pageElement:]
		field := func(n int) uint64 { return uint64(native.Uint32(e[4*n:])) }
		if kind == branchPage { // the key's offset and length, and the child
			if field(0)+field(1) > uint64(len(e)) || !w.tree(native.Uint64(e[8:])) {
				return false
			}
			continue
		}
		value := field(1) + field(2) // flags, the key's offset and length, and the value's length
		if value+field(3) > uint64(len(e)) {
			return false
		}
		if field(0)&bucketLeaf != 0 && !w.bucket(e[value:][:field(3)]) {
			return false
		}
	}
	return true
}

func (w *pageWalk) free(id uint64) bool {
	kind, count, body := w.read(id)
	if kind == freelistPage && count == longFreelist {
		count, body = native.Uint64(body), body[8:]
	}
	if kind != freelistPage || count > uint64(len(body)/8) {
		return false
	}
	for i := range count {
		if !w.claim(native.Uint64(body[8*i:])) {
			return false
		}
	}
	return true
}
