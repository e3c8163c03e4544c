namespace Nmr.Edge.Host.Tests.Released;

public class RemoteTests
{
    public static TheoryData<string> Versions => Release.Versions;

    [Theory]
    [MemberData(nameof(Versions))]
    public Task The_service_has_every_route_topic_and_remote_command_with_every_field(string version) =>
        Task.WhenAll(Follow(new Release(version), "nmr-service.txt"), Follow(new Release(version), "mass-service.txt"));

    private static async Task Follow(Release release, string script)
    {
        using var folder = new UserFolder(release);
        using var service = new RunningService(folder);
        await service.StartAsync(release.Script(script).First()["RUN ".Length..]);
        foreach (var line in release.Script(script).Skip(1))
        {
            await service.SendAsync(line);
        }

        await service.StopAsync();
        release.AssertKept(script, service.Found);
    }
}
