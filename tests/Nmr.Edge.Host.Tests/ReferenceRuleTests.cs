using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Xml.Linq;

namespace Nmr.Edge.Host.Tests;

public class ReferenceRuleTests
{
    private static readonly Dictionary<string, string[]> MayReference = new()
    {
        ["Numerics"] = [],
        ["Signals"] = [],
        ["Hardware"] = [],
        ["Updates"] = [],
        ["Analysis"] = ["Numerics", "Signals"],
        ["Formats"] = ["Analysis", "Signals"],
        ["Acquisition"] = ["Hardware", "Signals", "Numerics", "Analysis"],
        ["Plots"] = ["Analysis", "Signals"],
        ["Station"] = ["Analysis", "Formats", "Acquisition", "Signals"],
        ["Messaging"] = ["Station", "Signals"],
        ["Cli"] = ["Messaging", "Plots", "Station", "Updates"],
        ["Web"] = ["Plots", "Station"],
        ["Sim"] = ["Hardware"],
    };

    [Fact]
    public void References_point_one_way_and_only_the_host_knows_the_simulator()
    {
        var projects = Directory
            .GetDirectories(Path.Join(Repository.Root, "src"))
            .Append(Path.Join(Repository.Root, "hardware-sim"))
            .SelectMany(folder => Directory.GetFiles(folder, "*.csproj"))
            .ToList();

        Assert.Equal(MayReference.Keys.Order(), projects.Select(Name).Order());
        Assert.All(projects, project =>
            Assert.Subset(
                MayReference[Name(project)].ToHashSet(),
                XDocument
                    .Load(project)
                    .Descendants("ProjectReference")
                    .Select(reference => Name(reference.Attribute("Include")?.Value ?? ""))
                    .ToHashSet()
            )
        );

        static string Name(string path) => Path.GetFileNameWithoutExtension(path)["Nmr.Edge.".Length..];
    }

    [Fact]
    public void The_simulator_takes_only_the_clock_and_the_bus_types_from_the_drivers_project()
    {
        using var image = new PEReader(File.OpenRead(typeof(Sim.SimulatedInstrument).Assembly.Location));
        var metadata = image.GetMetadataReader();
        var used = metadata
            .TypeReferences.Select(metadata.GetTypeReference)
            .Where(type => metadata.GetString(type.Namespace).StartsWith("Nmr.Edge", StringComparison.Ordinal))
            .Select(type => metadata.GetString(type.Name));
        Assert.Equal(["BoardClock", "BoardWires", "MassWires"], used.Order());
    }
}
