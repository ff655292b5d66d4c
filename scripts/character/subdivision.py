"""Catmull-Clark subdivision, carrying skin weights and texture coordinates along."""

from collections import defaultdict

import numpy as np

from surface import Face, Surface


def subdivided(cage: Surface) -> Surface:
    values = np.hstack([cage.points, cage.weights])
    centres = [values[face.corners].mean(axis=0) for face in cage.faces]
    edge_faces = defaultdict(list)
    vertex_faces = defaultdict(list)
    neighbours = defaultdict(list)
    for face, centre in zip(cage.faces, centres):
        for start, end in face.edges():
            edge_faces[frozenset((start, end))].append(centre)
            vertex_faces[start].append(centre)
            neighbours[start].append(values[end])

    refined = list(centres)
    edge_index, vertex_index = {}, {}
    for edge, around in edge_faces.items():
        edge_index[edge] = len(refined)
        refined.append((values[sorted(edge)].sum(axis=0) + sum(around)) / 4)
    for vertex, around in vertex_faces.items():
        vertex_index[vertex] = len(refined)
        pull = np.mean(around, axis=0) + np.mean(neighbours[vertex], axis=0)
        refined.append((pull + (len(around) - 2) * values[vertex]) / len(around))

    faces = []
    for index, face in enumerate(cage.faces):
        midpoints = [edge_index[frozenset(edge)] for edge in face.edges()]
        mid_uvs = (face.uvs + np.roll(face.uvs, -1, axis=0)) / 2
        for i, vertex in enumerate(face.corners):
            corners = [vertex_index[vertex], midpoints[i], index, midpoints[i - 1]]
            uvs = np.array([face.uvs[i], mid_uvs[i], face.uvs.mean(axis=0), mid_uvs[i - 1]])
            faces.append(Face(corners, uvs, face.chart))
    return Surface([row[:3] for row in refined], [row[3:] for row in refined], faces)
