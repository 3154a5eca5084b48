package cli

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lehr-solver/lehr/model"
)

// settings are what a search was asked for, by flag name with "_" for "-".
type settings map[string]any

// settingsOf gathers the flags that bear on the answer, including those that
// came from the environment or the configuration file.
func settingsOf(cmd *cobra.Command, params model.Params) settings {
	all := settings{}
	elsewhere := []string{"backend", "seed", "option", "config", "output", "export", "checkpoint", "report", "truth", "json", "quiet"}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if slices.Contains(elsewhere, flag.Name) {
			return
		}
		text := flag.Value.String()
		var value any = text
		if flag.Value.Type() != "string" && json.Valid([]byte(text)) {
			value = json.RawMessage(text)
		}
		all[strings.ReplaceAll(flag.Name, "-", "_")] = value
	})
	for key, n := range map[string]int64{"threads": int64(params.Threads), "replicas": int64(params.Replicas), "sweeps": params.Sweeps} {
		if n > 0 {
			all[key] = n
		}
	}
	if params.Fill != 0 {
		all["replicas"] = autoReplicas(params.Fill)
	} else if _, dropped := all["replicas"].(string); dropped {
		delete(all, "replicas")
	}
	if params.Ladders > 0 {
		all["ladders"] = params.Ladders
	}
	if delete(all, "time_limit"); params.TimeLimit > 0 {
		all["time_limit"] = params.TimeLimit.Seconds()
	}
	if len(params.Options) > 0 {
		options := map[string]string{}
		for key, value := range params.Options {
			options[key] = redact(key, value)
		}
		all["options"] = options
	}
	return all
}

// autoReplicas is the value of --replicas that gives a Params.Fill.
func autoReplicas(fill int) string {
	if fill == model.FillDevice {
		return "auto"
	}
	return fmt.Sprint("auto:", fill)
}

// pinWidth returns params with the width that a backend chose for them, which any
// other then repeats.
func pinWidth(params model.Params, result *model.Result) model.Params {
	if params.Fill == model.FillDevice && result.Fill > 0 {
		params.Fill, params.Ladders = result.Fill, result.Ladders
	}
	return params
}

var (
	secretKey   = regexp.MustCompile(`(?i)token|secret|pass|cred|key|auth`)
	urlUserInfo = regexp.MustCompile(`://[^/]*@`)
)

// redact keeps a backend's credentials out of results, which get shared.
func redact(key, value string) string {
	if secretKey.MatchString(key) {
		return "REDACTED"
	}
	return urlUserInfo.ReplaceAllString(value, "://REDACTED@")
}

// String lists the settings as key=value, in order.
func (s settings) String() string {
	var words []string
	for _, key := range slices.Sorted(maps.Keys(s)) {
		if value, err := json.Marshal(s[key]); err == nil {
			words = append(words, key+"="+string(value))
		}
	}
	return strings.Join(words, " ")
}

// provenance puts the record in one line, for formats that have no other place
// for it.
func (r record) provenance() string {
	all := settings{"backend": r.Backend, "device": r.Device, "seed": r.Seed, "stop": r.Stop, "partial": r.Partial}
	maps.Copy(all, r.Settings)
	all["sweeps"] = r.Sweeps
	return fmt.Sprint(versionLine(), " ", all)
}
