package api

import (
	"cmp"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"takt/configs"
	"takt/internal/analysis/explain"
	"takt/twin/plant"
)

// The sections of the description.
const (
	tagSchedules = "Schedules"
	tagTwin      = "Twin"
	tagOrders    = "Orders"
	tagChanges   = "Changes"
	tagWhatIf    = "What-if"
	tagService   = "Service"
)

const schemaPrefix = "#/components/schemas/"

// describe returns huma's settings, without its page of docs, which loads from outside, and without its additions to answers.
func describe(version string) huma.Config {
	config := huma.DefaultConfig("takt", cmp.Or(version, "dev"))
	config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", nil
	config.Info.Description = "A digital twin that keeps the production schedule of a network of factories true. " +
		"A time that is a number counts the plant's units from its start. Percent-encode ids in paths."
	for _, name := range []string{tagSchedules, tagTwin, tagOrders, tagChanges, tagWhatIf, tagService} {
		config.Tags = append(config.Tags, &huma.Tag{Name: name})
	}
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{
		"basic": {Type: "http", Scheme: "basic", Description: "Needed once the settings list users."},
	}
	config.Security = []map[string][]string{{}, {"basic": {}}}
	config.Components.Schemas = huma.NewMapRegistry(schemaPrefix, schemaName)
	config.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[plant.Schedule](), reflect.TypeFor[scheduleFile]())
	config.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[json.RawMessage](), reflect.TypeFor[any]())
	addFileSchema(config.Components.Schemas, "Plant", configs.PlantSchema)
	addFileSchema(config.Components.Schemas, "Schedule", configs.ScheduleSchema)
	return config
}

// schemaName names a type in the description, where no two may have one name.
func schemaName(t reflect.Type, hint string) string {
	if t == reflect.TypeFor[plant.Step]() { // Step is that of an explanation
		return "RepairStep"
	}
	return huma.DefaultSchemaNamer(t, hint)
}

func (s *Server) schemaOf(example any) *huma.Schema {
	return s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeOf(example), true, "")
}

// files describes bodies that are not JSON.
func files(mediaTypes ...string) map[string]*huma.MediaType {
	content := map[string]*huma.MediaType{}
	for _, mediaType := range mediaTypes {
		content[mediaType] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	}
	return content
}

// responses describes an answer that is JSON like the example, or a file of another media type.
func (s *Server) responses(example any, description string, otherTypes ...string) map[string]*huma.Response {
	content := files(otherTypes...)
	content["application/json"] = &huma.MediaType{Schema: s.schemaOf(example)}
	return map[string]*huma.Response{"200": {Description: description, Content: content}}
}

// streamResponses describes server-sent events by their names and an example of their data.
func (s *Server) streamResponses(events map[string]any) map[string]*huma.Response {
	item := &huma.Schema{}
	for _, name := range slices.Sorted(maps.Keys(events)) {
		item.OneOf = append(item.OneOf, &huma.Schema{
			Type: huma.TypeObject, Required: []string{"event", "data"},
			Properties: map[string]*huma.Schema{"event": {Type: huma.TypeString, Enum: []any{name}}, "data": s.schemaOf(events[name])},
		})
	}
	stream := &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeArray, Items: item}}
	return map[string]*huma.Response{"200": {Description: "The stream", Content: map[string]*huma.MediaType{"text/event-stream": stream}}}
}

func (s *Server) readingBody() *huma.RequestBody {
	return &huma.RequestBody{
		Required: true, Description: "The payload, as on MQTT. For an order: the whole order as in a plant file, or the state cancelled.",
		Content: map[string]*huma.MediaType{
			"application/json": {Schema: s.schemaOf(payload{})},
			"text/plain":       {Schema: &huma.Schema{Type: huma.TypeString, Enum: []any{"down", "up"}}},
		},
	}
}

// describeCauses lists the causes of a step in the description.
func (s *Server) describeCauses() {
	cause := s.api.OpenAPI().Components.Schemas.SchemaFromRef(s.schemaOf(explain.Step{}).Ref).Properties["cause"]
	for _, c := range explain.Causes {
		cause.Enum = append(cause.Enum, string(c))
	}
}

// addFileSchema adds the JSON Schema of one of takt's files to the description, under a name.
func addFileSchema(registry huma.Registry, name string, schema []byte) {
	refs := strings.NewReplacer(`"#/$defs/`, `"`+schemaPrefix+name+".", `"#"`, `"`+schemaPrefix+name+`"`)
	var whole map[string]any
	if err := json.Unmarshal([]byte(refs.Replace(string(schema))), &whole); err != nil {
		panic(err) // the schema is built in
	}
	for part, definition := range whole["$defs"].(map[string]any) {
		registry.Map()[name+"."+part] = &huma.Schema{Extensions: definition.(map[string]any)}
	}
	delete(whole, "$defs")
	delete(whole, "$schema")
	registry.Map()[name] = &huma.Schema{Extensions: whole}
}

func plantSchema() *huma.Schema { return &huma.Schema{Ref: schemaPrefix + "Plant"} }

// scheduleFile stands in for a [plant.Schedule], which writes its own JSON.
type scheduleFile struct{}

// Schema implements [huma.SchemaProvider].
func (scheduleFile) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Ref: schemaPrefix + "Schedule"}
}
