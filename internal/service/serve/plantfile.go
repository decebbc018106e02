package serve

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"

	"takt/internal/service/serve/clock"
	"takt/internal/service/serve/datadir"
	"takt/twin"
	"takt/twin/plant"
)

const plantFileNote = "plant-file"

// offerPlantFile loads the PLANT of the command line, unless this folder or this log was given the same before.
// So a changed file replaces the plant, and an unchanged one does not undo what was edited since.
func (s *Service) offerPlantFile(ctx context.Context) error {
	if s.plantFile == nil {
		if s.plant() == nil {
			s.log.Info().Str("url", s.URL()).Msg("there is no plant yet; upload one on the page")
		}
		return nil
	}
	p, hash, err := s.readPlantFile()
	if err != nil {
		return err
	}
	note, err := s.journal.Note(ctx, plantFileNote)
	if err != nil {
		return err
	}
	if s.plant() == nil || hash != string(note) && hash != s.dir.Manifest().PlantFile {
		result, err := s.logPlant(ctx, twin.Entry{Plant: p})
		if err != nil {
			return err
		}
		if len(result.Refusals) > 0 {
			const cure = "to go on with the twin as it is, start takt with no PLANT and upload the file on the page; " +
				"to begin anew, name another folder with --data"
			return plant.Faults{{Message: fmt.Sprintf("the twin in %s refuses the PLANT: %s\n%s", s.dir.Path, result.Refusals[0].Reason, cure)}}
		}
		if err := s.journal.SetNote(ctx, plantFileNote, []byte(hash)); err != nil {
			return err
		}
	}
	s.plantFile = nil
	return s.dir.Amend(func(m *datadir.Manifest) { m.PlantFile = hash })
}

// readPlantFile returns the PLANT as it stands on the twin's start, and a hash that stays the same while its file does.
func (s *Service) readPlantFile() (p *plant.Plant, hash string, err error) {
	p = s.plantFile
	if current := s.plant(); current != nil && s.reread != nil && !p.Start.IsZero() && !p.Start.Equal(current.Start) {
		if p, err = s.reread(current.Start); err != nil {
			return nil, "", err
		}
	}
	content, err := p.MarshalJSON()
	sum := sha256.Sum256(content)
	return p, hex.EncodeToString(sum[:]), err
}

// logPlant logs an entry that replaces the plant. One with no start takes the twin's, or else starts now.
func (s *Service) logPlant(ctx context.Context, e twin.Entry) (twin.Result, error) {
	p, current := *e.Plant, s.plant()
	e = s.clock.Stamp(e)
	e.Plant = &p
	begins := current == nil || e.Upload.Afresh
	switch {
	case p.Start.IsZero() && !begins:
		p.Start = current.Start
	case p.Start.IsZero():
		p.Start = time.Now().Truncate(time.Second)
		e.At, e.Start = 0, p.Start
	case begins: // the service's clock does not know this start yet
		first := clock.New(s.settings.Clock)
		first.Set(p.Start, 0)
		e.At, e.Start = first.Now(), p.Start
	}
	result, err := s.replica.Submit(ctx, e)
	if err != nil || len(result.Refusals) > 0 {
		return result, err
	}
	if current == nil {
		s.replica.Read(func(t *twin.Twin) {
			if t.Schedule() == nil { // else keepTime has set it going
				s.clock.Set(t.Plant().Start, e.At)
			}
		})
	}
	return result, nil
}
