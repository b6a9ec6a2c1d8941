package cli

import (
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant/internal/kernel"
)

func infoCommand(j *job) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "info",
		Short:   "Print the version, vector instructions, threads and devices",
		Example: "  orthant info\n  orthant info --json",
		Args:    takes(),
	}
	return j.runs(cmd, 0, nil, func([]string) error {
		platform := runtime.GOOS + "/" + runtime.GOARCH
		devices, lines, noDevice := listDevices()
		if j.json {
			var o object
			o.text("version", version())
			o.text("go", runtime.Version())
			o.text("platform", platform)
			o.text("vector", kernel.Active().String())
			o.integer("threads", runtime.GOMAXPROCS(0))
			o.objects("devices", devices)
			if noDevice != nil {
				o.text("no_device", noDevice.Error())
			}
			return j.printJSON(o)
		}
		return j.printSummary(func(s *summary) {
			s.row("version", version())
			s.row("built with", runtime.Version()+" for "+platform)
			s.row("vector instructions", kernel.Active().String())
			s.row("threads", strconv.Itoa(runtime.GOMAXPROCS(0)))
			for i, line := range lines {
				s.row("device "+strconv.Itoa(i), line)
			}
			if noDevice != nil {
				s.row("devices", "none: "+strings.ReplaceAll(noDevice.Error(), "\n", "; "))
			}
		})
	})
}
